import { expect, test } from "vitest";
import { SILENT } from "../../dist/src/core/plugin.js";
import { parseTable } from "../../dist/src/io/readers/tables/parse.js";
import { failureOf } from "../support.js";
import { damaged, read, spherePoints, tryAll } from "./point-files.js";

const points = spherePoints(30).map(([x, y, z]) => [x + 2, y, z].map((value) => Number(value.toFixed(6))));
const rows = (rowOf = (p) => p) => `${points.map(rowOf).join("\n")}\n`;
const sums = [0, 1, 2].map((axis) => points.reduce((sum, p) => sum + p[axis], 0));
const means = sums.map((sum) => (sum / points.length).toFixed(4));
const withCommas = (p, separator) => p.join(separator).replaceAll(".", ",");

test.each([
  ["a count", `30\n${rows((p) => p.join(" "))}`],
  ["a count and a dimension", `30 3\n${rows((p) => p.join(" "))}`],
  ["a count as wide as the rows", `30 3 0 0\n${rows((p, k) => `${k + 1} ${p.join(" ")}`)}`],
  ["a count, a title and elements", `30\nframe 1 of 20\n${rows((p) => `C ${p.join(" ")}`)}`],
  ["units between spaces", `id z [m] y [m] x [m]\n${rows((p, k) => `${k} ${p.toReversed().join(" ")}`)}`],
  ["a header in a comment", `# columns: z y x\n${rows((p) => p.toReversed())}`],
  ["a header under a long title", `Scan 7 of 12, 2024\n\nz,y,x\nm,m,m\n${rows((p) => p.toReversed())}`],
  ["a title of three words", `Time of scan\n${rows((p) => p.join(" "))}`],
  ["times before unknown headings", `time,lateral,longitudinal,vertical\n${rows((p, k) => [k / 4, p])}`],
  ["headings two spaces apart", `Node number   X   Y   Z\n${rows((p, k) => `${k} ${p.join(" ")}`)}`],
  ["a column headed #", `#,x,y,z\n${rows((p, k) => [k, p])}`],
  ["decimal commas between spaces", rows((p) => withCommas(p, " "))],
  ["decimal commas in quotes", rows((p) => `"${withCommas(p, '","')}"`)],
  ["commas and tabs", rows((p) => p.join(",\t"))],
  ["tabs that pad", `x\ty\tz\n${rows((p, k) => p.join(k % 2 ? "\t" : "\t\t"))}`],
  ["tabs about empty cells", `x\tnote\ty\tz\n${rows(([x, y, z], k) => [x, k % 5 ? "" : "a b", y, z].join("\t"))}`],
  ["tabs after spaces", rows((p) => `${p.join(" ")}\t7\t8`)],
  ["labels that hold numbers", rows((p, k) => `Station ${k}\t${p.join("\t")}`)],
  ["line breaks in quotes", `note,x,y,z\n${rows((p, k) => [k % 2 ? '"a, ""b""\n# c\n\n1,2,3,4"' : "", p])}`],
  ["a line break in a heading", `"x\n(mm)","y\n(mm)","z\n(mm)"\n${rows()}`],
  ["inch marks", `pipe,x,y,z\n${rows((p) => ['5" bore', p])}`],
  ["a # in its labels", `probe,x,y,z\n${rows((p, k) => [k ? `Probe #${k}` : "#N/A", p])}`],
  ["comments after its rows", rows((p) => `${p.join(" ")} # checked, 1 of 2`)],
  ["its header repeated", `x,y,z\n${rows((p, k) => (k === 9 ? `x,y,z\n${p}` : p))}`],
  ["labels that are min and max", `kind,x,y,z\n${rows((p, k) => [k % 2 ? "max" : "min", p])}`],
  ["a point in each column", [0, 1, 2].map((axis) => points.map((p) => p[axis])).join("\n")],
])("a table with %s is read without a warning", (_, text) => {
  const { nodes, warnings } = read("a.txt", text);
  expect([Array.from(nodes), warnings]).toEqual([points.flat(), []]);
});

test.each([
  ["a total and a mean", `id,x,y,z\n${rows((p, k) => [k, p])}Total,${sums}\n\nMean:,${means}\n`, 32],
  ["a total under labels", `name,x,y,z\n${rows((p, k) => [`p${k}`, p])}Grand total,,,7\n`, 32],
  ["a subtotal amid the rows", `id,x,y,z\n${rows((p, k) => (k === 9 ? `Subtotal,1,2,3\n9,${p}` : [k, p]))}`, 11],
  ["a label that makes a row wider", `${rows((p) => p.join(" "))}SUM ${sums.join(" ")}`, 31],
  ["a total without a label", `${rows()}${sums}`, 31],
  ["a mean with an unknown label", `id,x,y,z\n${rows((p, k) => [k, p])}Keskiarvo,${means}`, 32],
  ["a closing remark", `${rows()}End of export`, 31],
])("%s is left out, with a warning", (_, text, line) => {
  const { nodes, warnings } = read("a.csv", text);
  expect([Array.from(nodes), warnings]).toEqual([points.flat(), [expect.stringMatching(`line ${line} is left out`)]]);
});

test("a last point at the centre of the others is kept", () => {
  expect(read("a.csv", `${rows()}${means}`).nodes).toHaveLength(3 * 31);
});

test("a count that the rows fall short of is told", () => {
  expect(read("a.pts", `50\n${rows()}`).warnings).toEqual([expect.stringMatching(/says 50, but there are 30/)]);
});

test.each([
  ['x,y\n"665,187.5","-1,234,567.25"\n1,2', [665187.5, -1234567.25, 0, 1, 2, 0]],
  ["x;y\n665.187,5;1,234\n1;2,5", [665187.5, 1.234, 0, 1, 2.5, 0]],
])("thousands are told from decimals in %j", (text, nodes) => {
  expect(Array.from(read("a.csv", text).nodes)).toEqual(nodes);
});

test.each([
  ["x;y\n999.5;1\n1,234;2", /:3: "1,234" is not a usable number in column "x".*\n.*thousands/],
  ['x,y,z,note\n1,2,3,"a\nb"\n4,,6,c', /:4: a number is missing in column "y"/],
  ["x,y,z\nabc,def,0\n1,2,3\n4,5,6", /:2: "abc" is not a usable number in column "x"/],
  ["x,y,z\n1,5,2,5,3,5\n4,5,5,5,6,5", /commas are also the decimal marks/],
  [rows((p) => `(${p})`), /no rows of numbers/],
  [rows((p) => `${p};`), /:1: ".*;" is not a usable number in column 3/],
  [`${rows()}1.5`, /:31: this row has 1 column, not 3/],
  [`x,y,z\n${rows()}1,2,3,4`, /:32: this row has 4 columns, not 3/],
])("a damaged table is refused with its place: %#", async (text, message) => {
  expect((await failureOf(() => read("a.csv", text))).message).toMatch(message);
});

test("text is cut into columns whatever they mean", () => {
  const { columns, lines } = parseTable(Buffer.from("Gauge 4\nhour;flow;state\n0;1,5;dry\n\n6;2;wet\n"), SILENT);
  expect(columns.map(({ heading, values }) => `${heading} ${values}`)).toEqual([
    "hour 0,6",
    "flow 1.5,2",
    "state NaN,NaN",
  ]);
  expect([lines, columns[2].texts.get(1)]).toEqual([[3, 5], "wet"]);
});

test.each([
  ["labels", `id,x,y,z,note\n${rows((p, k) => [k, p, '"a\nb"'])}Total,${sums},\n`],
  ["angles", `30\n# lat lon r\n${rows(([x, y, z]) => `${80 * z} ${170 * y} ${x}`)}`],
  ["no header", rows((p, k) => `${k};${withCommas(p, ";")};0;0;1`)],
  ["times", `time,x,y,z\n${rows((p) => [0, p])}${rows((p) => [1, p])}`],
])("a table with %s gives a shape or a coded error, however it is damaged", (_, text) => {
  const words = ['"', ",", ";", "\t", " ", "\n", "#", "nan", "1e999", "-", "x", "Total", "\0", "\xff", ""];
  expect(() => tryAll("a.csv", damaged(text, words))).not.toThrow();
});
