// What both variants of the moment-free rule return.

/** Weights that meet the divergence theorem. On each piece of the shape they are known only up to a factor. */
export interface DivergenceWeights {
  weights: Float64Array;
  /** One for each entry of the wall. */
  wallWeights: Float64Array;
}
