// What is done to a shape as it is prepared for computing.

/** Where the shape lies, and how large it is. */
export interface Placement {
  /** Centre the shape and give it the area of the unit sphere; or a domain, the measure 1. */
  normalize?: boolean;
  scale?: number;
  /** Applied to the shape before it is prepared. */
  cut?: string;
}

/** Each node's place in the shape, and the new numbers of any of the shape's nodes. */
export interface Ordering {
  ids: Int32Array;
  renumber(members: ArrayLike<number>): Int32Array;
}
