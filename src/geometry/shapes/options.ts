import { z } from "zod";

export const MAX_NODES = 5_000_000;

export const nodeCount = z.int().min(12).max(MAX_NODES);

/** The options of every built-in shape. */
export const samplingOptions = {
  nodes: nodeCount.default(4000).describe("number of nodes"),
  sampling: z.enum(["uniform", "random"]).default("uniform").describe("evenly spread nodes, or random ones"),
};
