// What a launcher of parallel jobs says of itself in the environment.

/** Their names for the rank and the number of ranks. Slurm comes last, as mpirun may start other ranks within its job. */
const LAUNCHERS = [
  { name: "MPICH's launcher", rank: "PMI_RANK", size: "PMI_SIZE" },
  { name: "Open MPI's launcher", rank: "OMPI_COMM_WORLD_RANK", size: "OMPI_COMM_WORLD_SIZE" },
  { name: "Flux", rank: "FLUX_TASK_RANK", size: "FLUX_JOB_SIZE" },
  { name: "Slurm", rank: "SLURM_PROCID", size: "SLURM_STEP_NUM_TASKS" },
];

const numberIn = (variable: string) => Number.parseInt(process.env[variable] ?? "", 10);

/** This process's place among those that were started together. */
export function launched(): { rank: number; size: number } {
  const places = LAUNCHERS.map(({ rank, size }) => ({ rank: numberIn(rank), size: numberIn(size) }));
  return places.find(({ rank, size }) => rank >= 0 && rank < size) ?? { rank: 0, size: 1 };
}

/** How many ranks MPI should find, and who says so. A Slurm job of several tasks counts, even outside a step of srun. */
export function expectedRanks(): { launcher: string; size: number } | undefined {
  const counts = [...LAUNCHERS, { name: "Slurm", size: "SLURM_NTASKS" }];
  return counts.map(({ name, size }) => ({ launcher: name, size: numberIn(size) })).find(({ size }) => size > 0);
}

/** Open MPI's launcher, and srun --mpi=pmix, speak PMIx. MPICH's speaks the older PMI. */
export function prefersOpenMpi(): boolean {
  const { OMPI_COMM_WORLD_SIZE, PMIX_RANK, PMI_RANK } = process.env;
  return OMPI_COMM_WORLD_SIZE !== undefined || (PMIX_RANK !== undefined && PMI_RANK === undefined);
}
