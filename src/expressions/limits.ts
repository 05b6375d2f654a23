// What an expression may grow to, once its definitions and derivatives are written out. docs/config.md lists these.
import { StippleError } from "../core/errors.js";

/** Each derivative of a formula multiplies its size several times. So many operations take about a second to compile. */
export const MOST_OPERATIONS = 200_000;
/** Of derivatives and integrals of fields. Each is an array and a stage of the compiled program, or a further unknown. */
export const MOST_NESTED = 32;
/** Of terms that are linear in a field and unlike one another. Each has an array for its coefficient. */
export const MOST_TERMS = 1000;
/** So many terms are kept as they were written. In longer lists, which could double with each definition, like terms are added. */
export const FEW_TERMS = 16;

export function tooManyOperations(): StippleError {
  const reason = `with its derivatives written out, this has more than ${MOST_OPERATIONS} operations`;
  const remedy = 'Nest fewer derivatives of a formula. In place of "manufacture", write the forcing into the equation.';
  return new StippleError("TOO_LARGE", reason, { remedy });
}

export function nestedTooDeep(): StippleError {
  const reason = `derivatives and integrals lie more than ${MOST_NESTED} deep within one another`;
  return new StippleError("TOO_LARGE", reason, { remedy: "Check the definitions that use one another." });
}

export function tooManyTerms(): StippleError {
  const reason = `multiplied out, an equation has more than ${MOST_TERMS} different terms with derivatives`;
  return new StippleError("TOO_LARGE", reason, { remedy: "Give an inner derivative a steady field of its own." });
}
