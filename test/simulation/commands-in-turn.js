// Runs each argument as a command line, all in this one process, which saves a second for each. Prints their outcomes as JSON.
import { writeSync } from "node:fs";
import { main } from "../../dist/src/cli/main.js";

const outcomes = [];
for (const line of process.argv.slice(2)) {
  const printed = { stdout: "", stderr: "" };
  for (const name of Object.keys(printed)) {
    process[name].write = (text) => {
      printed[name] += text;
      return true;
    };
  }
  outcomes.push({ status: await main(line.split(" ")), ...printed });
}
writeSync(1, JSON.stringify(outcomes));
