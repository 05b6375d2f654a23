/** Weights that meet the divergence theorem. On each piece of the shape they are known only up to a factor. */
export interface Identity {
  weights: Float64Array;
  /** One for each entry of the wall. */
  wallWeights: Float64Array;
}
