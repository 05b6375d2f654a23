#!/usr/bin/env node
import { launch } from "../dist/command/launch.js";

process.exitCode = await launch(process.argv.slice(2));
