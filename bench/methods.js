// Error against time, for every operator on the same problems. It prints the table of docs/methods.md.
import { OPERATORS } from "../dist/src/operators/index.js";
import { errorsOf, example } from "../validation/support.js";

const TIGHT = { "integrator.tolerance": 1e-7 };
/** By heading: the trait that it needs, the example, and its settings. */
const PROBLEMS = {
  sphere: ["surface", "heat", {}],
  torus: ["surface", "advection-diffusion", {}],
  "random torus": ["surface", "advection-diffusion", { "geometry.sampling": "random" }],
  transport: ["surface", "advection", {}],
  hemisphere: ["boundary", "hemisphere", { "geometry.sampling": "uniform" }],
  annulus: ["domain", "annulus", {}],
};

async function cell(operator, config, set, nodes) {
  const started = performance.now();
  try {
    const { l2 } = await errorsOf(example(config), { ...set, ...TIGHT, operator, "geometry.nodes": nodes });
    return `${l2.toExponential(0)}, ${((performance.now() - started) / 1000).toFixed(1)} s`;
  } catch (error) {
    if (!error.code) throw error;
    return "fails";
  }
}

export async function methods() {
  const [headings, row] = [Object.keys(PROBLEMS), (cells) => console.log(`| ${cells.join(" | ")} |`)];
  await cell("auto", "heat", {}, 4000);
  row(["operator", ...headings]);
  row(["---", ...headings.map(() => "---")]);
  const contenders = OPERATORS.flatMap(({ name, supports }) => (supports ? [[`\`${name}\``, name, supports]] : []));
  contenders.splice(1, 0, ["`rbf-fd`, order 6", { type: "rbf-fd", order: 6 }, contenders[0][2]]);
  for (const [label, operator, supports] of contenders) {
    const cells = [];
    for (const [trait, config, set] of Object.values(PROBLEMS))
      cells.push(supports.includes(trait) ? await cell(operator, config, set, 4000) : "");
    row([label, ...cells]);
  }
}
