// What can be told of a problem from its text alone, before there is a shape to lower it on.
import type { Source } from "../expressions/scope.js";
import type { Problem } from "./problem.js";

export const namesIn = (text: string): string[] => text.match(/[\p{L}_][\p{L}\p{N}_]*/gu) ?? [];

/** The texts, and those of all the definitions that they use. */
export function textsUsedBy(texts: readonly string[], define: Problem["define"]): Set<string> {
  const used = new Set(texts);
  for (const text of used)
    for (const name of namesIn(text)) if (Object.hasOwn(define, name)) used.add(define[name].text);
  return used;
}

/** A plugin's own function of that name wins. */
export function holdsWhiteNoise(source: Source | undefined, { define, functions }: Problem): boolean {
  if (!source || functions.some(({ name }) => name === "whiteNoise")) return false;
  return [...textsUsedBy([source.text], define)].some((text) => /(?<![\p{L}\p{N}_])whiteNoise\s*\(/u.test(text));
}

export const isStochastic = (problem: Problem) =>
  Object.values(problem.fields).some(
    ({ equation, flux }) => holdsWhiteNoise(equation, problem) || holdsWhiteNoise(flux, problem),
  );
