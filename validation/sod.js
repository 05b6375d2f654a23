/** What a run of Sod's tube has at t = 0.25: the densities beside the contact, the pressure there, and the shock's place. */
export function readSod(run) {
  const [{ nodes }, rho, P] = [run.geometry, run.field("rho"), run.field("P")];
  const meanOf = (values, from, to) => {
    const within = values.filter((_, node) => from < nodes[3 * node] && nodes[3 * node] < to);
    return within.reduce((a, b) => a + b) / within.length;
  };
  // Where a sharp step between the two states would hold the same mass.
  const shares = rho.map((value, node) =>
    nodes[3 * node] > 0.86 ? (run.weights[node] * (0.26557 - value)) / (0.26557 - 0.125) : 0,
  );
  const width = run.weights.reduce((a, b) => a + b);
  const shock = 1 - shares.reduce((a, b) => a + b) / width;
  return { plateaus: [meanOf(rho, 0.56, 0.64), meanOf(rho, 0.82, 0.88), meanOf(P, 0.56, 0.88)], shock };
}

export const SOD = { plateaus: [0.42632, 0.26557, 0.30313], shock: 0.938 };
