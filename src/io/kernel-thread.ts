// The entry point of a thread that runs kernels, under Node.
import { workerData } from "node:worker_threads";
import { JobQueue, type QueueMemory } from "../linalg/threads/job-queue.js";

const { shared, part } = workerData as { shared: QueueMemory; part: number };
new JobQueue(shared).serve(part);
