// The loops over the cells of a weak form. The records' layouts are stated again by the caller, operators/elements/space.ts.
// An `axis` of -1 stands for a function's value, and 0, 1 or 2 for its derivative along x, y or z.
import { clear, integer, laneSum, real, realAt, setInteger, setReal } from "./memory";

@unmanaged
class Cells {
  /** Per cell, the indices of its `size` Lagrange points. */
  points: usize;
  /** Per quadrature point of the reference cell: the shape functions, and then their slopes along each of its axes. */
  table: usize;
  /** Per quadrature point of each cell. */
  weights: usize;
  /** x, y, z of the gradient of each reference coordinate: once for a flat cell, and otherwise at each quadrature point. */
  frames: usize;
  /** Per cell, where those start. */
  frameStart: usize;
  /** Two rows of `pitch` numbers for each thread. */
  scratch: usize;
  dimension: i32;
  size: i32;
  /** `size`, rounded up to an even number. The tables are padded with zeros. */
  pitch: i32;
  samples: i32;
}

/** The address of the frames of a cell, moved on to an axis; and how far apart they lie, from one quadrature point to the next. */
function framesOf(cells: Cells, cell: i32, axis: i32): usize {
  return realAt(cells.frames, integer(cells.frameStart, cell) + axis);
}

function frameStrideOf(cells: Cells, cell: i32): i32 {
  const size = 3 * cells.dimension;
  return integer(cells.frameStart, cell + 1) - integer(cells.frameStart, cell) === size ? 0 : size;
}

/** The address of the shape functions, or of one of their derivatives, at a quadrature point. `room` may be used for them. */
function shapesAt(cells: Cells, cell: i32, sample: i32, axis: i32, room: usize): usize {
  const dimension = cells.dimension;
  const pitch = cells.pitch;
  const table = realAt(cells.table, sample * (dimension + 1) * pitch);
  if (axis < 0) return table;
  const frame = realAt(framesOf(cells, cell, axis), sample * frameStrideOf(cells, cell));
  for (let a = 0; a < pitch; a += 2) {
    let sum = f64x2.splat(0);
    for (let r = 0; r < dimension; r++)
      sum = f64x2.add(
        sum,
        f64x2.mul(v128.load64_splat(realAt(frame, 3 * r)), v128.load(realAt(table, (r + 1) * pitch + a))),
      );
    v128.store(realAt(room, a), sum);
  }
  return room;
}

/** out += factor * row, for an even count. */
function addScaled(out: usize, factor: f64, row: usize, count: i32): void {
  const factors = f64x2.splat(factor);
  for (let a = 0; a < count; a += 2)
    v128.store(realAt(out, a), f64x2.add(v128.load(realAt(out, a)), f64x2.mul(factors, v128.load(realAt(row, a)))));
}

/**
 * From values at the Lagrange points to a derivative at the quadrature points. That is a sum over rows of the table: the first alone,
 * or the slopes along the reference axes, each times its frame.
 */
export function elementValues(from: i32, to: i32, part: i32, record: usize, axis: i32, values: usize, out: usize): f64 {
  const cells = changetype<Cells>(record);
  const pitch = cells.pitch;
  const dimension = cells.dimension;
  const samples = cells.samples;
  const bytes = (pitch as usize) << 3;
  const local = realAt(cells.scratch, 2 * part * (pitch + 8));
  for (let cell = from; cell < to; cell++) {
    for (let a = 0; a < cells.size; a++) setReal(local, a, real(values, integer(cells.points, cell * cells.size + a)));
    if (cells.size < pitch) setReal(local, cells.size, 0);
    const frames = framesOf(cells, cell, axis);
    const stride = frameStrideOf(cells, cell);
    for (
      let sample = 0, table = cells.table;
      sample < samples;
      sample++, table = realAt(table, (dimension + 1) * pitch)
    ) {
      let total = f64x2.splat(0);
      for (let r = axis < 0 ? -1 : 0, end = axis < 0 ? 0 : dimension; r < end; r++) {
        const row = realAt(table, (r + 1) * pitch);
        let sum = f64x2.splat(0);
        for (let at: usize = 0; at < bytes; at += 16)
          sum = f64x2.add(sum, f64x2.mul(v128.load(row + at), v128.load(local + at)));
        total = f64x2.add(
          total,
          r < 0 ? sum : f64x2.mul(sum, v128.load64_splat(realAt(frames, sample * stride + 3 * r))),
        );
      }
      setReal(out, cell * samples + sample, laneSum(total));
    }
  }
  return 0;
}

/** For each cell, `pitch` integrals: of an integrand, given at the quadrature points, times a derivative of each shape function. */
export function elementLoads(
  from: i32,
  to: i32,
  _part: i32,
  record: usize,
  axis: i32,
  integrand: usize,
  out: usize,
): f64 {
  const cells = changetype<Cells>(record);
  const pitch = cells.pitch;
  const dimension = cells.dimension;
  const samples = cells.samples;
  const weights = cells.weights;
  const bytes = (pitch as usize) << 3;
  for (let cell = from; cell < to; cell++) {
    const loads = realAt(out, cell * pitch);
    const frames = framesOf(cells, cell, axis);
    const stride = frameStrideOf(cells, cell);
    clear(loads, loads + bytes);
    for (
      let sample = 0, table = cells.table;
      sample < samples;
      sample++, table = realAt(table, (dimension + 1) * pitch)
    ) {
      const amount = real(weights, cell * samples + sample) * real(integrand, cell * samples + sample);
      for (let r = axis < 0 ? -1 : 0, end = axis < 0 ? 0 : dimension; r < end; r++) {
        const row = realAt(table, (r + 1) * pitch);
        const factors = f64x2.splat(r < 0 ? amount : amount * real(frames, sample * stride + 3 * r));
        for (let at: usize = 0; at < bytes; at += 16)
          v128.store(loads + at, f64x2.add(v128.load(loads + at), f64x2.mul(factors, v128.load(row + at))));
      }
    }
  }
  return 0;
}

/** Adds to each cell's matrix, of `pitch` by `pitch`, the integrals of coefficient * (test function) * (trial function). */
export function elementMatrices(
  from: i32,
  to: i32,
  part: i32,
  record: usize,
  testAxis: i32,
  trialAxis: i32,
  coefficient: usize,
  out: usize,
): f64 {
  const cells = changetype<Cells>(record);
  const pitch = cells.pitch;
  const room = realAt(cells.scratch, 2 * part * (pitch + 8));
  for (let cell = from; cell < to; cell++) {
    for (let sample = 0; sample < cells.samples; sample++) {
      const point = cell * cells.samples + sample;
      const amount = real(cells.weights, point) * real(coefficient, point);
      const tests = shapesAt(cells, cell, sample, testAxis, room);
      const trials = shapesAt(cells, cell, sample, trialAxis, realAt(room, pitch));
      for (let a = 0; a < cells.size; a++)
        addScaled(realAt(out, (cell * pitch + a) * pitch), amount * real(tests, a), trials, pitch);
    }
  }
  return 0;
}

/** A matrix in compressed rows. */
@unmanaged
class Rows {
  rowStart: usize;
  columns: usize;
  values: usize;
}

@unmanaged
class Condensation {
  /** T, from the Lagrange points to the nodes' equations; and E, from the nodes to those points. */
  test: Rows;
  trial: Rows;
  /** For each Lagrange point, its rows among the cells' matrices. */
  gather: Rows;
  result: Rows;
  matrices: usize;
  /** Each thread has a part of these. The sums start as zeros: `pitch` for each cell, and one for each point and each node. */
  cellSums: usize;
  pointSums: usize;
  nodeSums: usize;
  /** A mark for each cell and each point, and room to list them all. */
  marks: usize;
  lists: usize;
  cellCount: i32;
  pointCount: i32;
  nodeCount: i32;
}

/** Appends an item to a list of `count`, unless it has this mark already. Returns the new count. */
function listed(item: i32, mark: i32, marks: usize, list: usize, count: i32): i32 {
  if (integer(marks, item) === mark) return count;
  setInteger(marks, item, mark);
  setInteger(list, count, item);
  return count + 1;
}

/** Adds up, for each cell, a row of T times the cell's matrix. Returns how many cells are in `list`. */
function testedCells(job: Condensation, pitch: i32, row: i32, sums: usize, marks: usize, list: usize): i32 {
  const test = job.test;
  const gather = job.gather;
  let count = 0;
  for (let k = integer(test.rowStart, row); k < integer(test.rowStart, row + 1); k++) {
    const point = integer(test.columns, k);
    for (let j = integer(gather.rowStart, point); j < integer(gather.rowStart, point + 1); j++) {
      const weight = real(test.values, k) * real(gather.values, j);
      if (weight === 0) continue;
      const localRow = integer(gather.columns, j);
      const cell = localRow / pitch;
      count = listed(cell, row + 1, marks, list, count);
      addScaled(realAt(sums, cell * pitch), weight, realAt(job.matrices, localRow * pitch), pitch);
    }
  }
  return count;
}

/** Adds up a row of T A by points, where A is the sum of the cells' matrices. Returns how many points are in `list`. */
function testedPoints(cells: Cells, job: Condensation, row: i32, part: i32, marks: usize, list: usize): i32 {
  const size = cells.size;
  const cellSums = realAt(job.cellSums, part * job.cellCount * cells.pitch);
  const pointSums = realAt(job.pointSums, part * job.pointCount);
  const afterPoints = (job.pointCount as usize) << 2;
  const touched = testedCells(job, cells.pitch, row, cellSums, marks + afterPoints, list + afterPoints);
  let count = 0;
  for (let place = 0; place < touched; place++) {
    const cell = integer(list + afterPoints, place);
    const sums = realAt(cellSums, cell * cells.pitch);
    for (let b = 0; b < size; b++) {
      const point = integer(cells.points, cell * size + b);
      count = listed(point, row + 1, marks, list, count);
      setReal(pointSums, point, real(pointSums, point) + real(sums, b));
      setReal(sums, b, 0);
    }
  }
  return count;
}

/** The rows of T A E, in the pattern of `result`. */
export function elementCondense(from: i32, to: i32, part: i32, record: usize, condensation: usize): f64 {
  const cells = changetype<Cells>(record);
  const job = changetype<Condensation>(condensation);
  const trial = job.trial;
  const result = job.result;
  const pointSums = realAt(job.pointSums, part * job.pointCount);
  const nodeSums = realAt(job.nodeSums, part * job.nodeCount);
  const shift = ((part * (job.pointCount + job.cellCount)) as usize) << 2;
  for (let row = from; row < to; row++) {
    const count = testedPoints(cells, job, row, part, job.marks + shift, job.lists + shift);
    for (let place = 0; place < count; place++) {
      const point = integer(job.lists + shift, place);
      const sum = real(pointSums, point);
      setReal(pointSums, point, 0);
      const end = integer(trial.rowStart, point + 1);
      for (let k = integer(trial.rowStart, point); k < end; k++) {
        const node = integer(trial.columns, k);
        setReal(nodeSums, node, real(nodeSums, node) + sum * real(trial.values, k));
      }
    }
    for (let k = integer(result.rowStart, row); k < integer(result.rowStart, row + 1); k++) {
      setReal(result.values, k, real(nodeSums, integer(result.columns, k)));
      setReal(nodeSums, integer(result.columns, k), 0);
    }
  }
  return 0;
}
