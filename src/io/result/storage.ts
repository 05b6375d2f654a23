// Lets the HDF5 library work on bytes that we supply, in place of a file that it opens itself.
//
// That is how its writes get journalled, and how a reader is shown the last committed state. It also keeps two users of one
// file apart: the library would give them one cache, and refuse to write a file that it has open for reading.

/** The bytes of one file. Whoever made it closes it. */
export interface Storage {
  size(): number;
  /** Returns how many bytes were read. */
  read(bytes: Uint8Array, position: number): number;
  write(bytes: Uint8Array, position: number): void;
  resize(size: number): void;
}

interface Stream {
  fd: number;
  path: string;
  position: number;
}

/** The part of Emscripten's file system that the library goes through. */
export interface FileSystem {
  ErrnoError: new (errno: number) => object;
  createStream(stream: object): Stream;
  getStreamChecked(fd: number): Stream;
  closeStream(fd: number): void;
  open(path: string, flags: number, mode?: number): Stream;
  close(stream: Stream): void;
  stat(path: string, dontFollow?: boolean): object;
  fstat(fd: number): object;
  unlink(path: string): void;
  llseek(stream: Stream, offset: number, whence: number): number;
  ftruncate(fd: number, size: number): void;
  read(stream: Stream, heap: Int8Array, start: number, length: number, position?: number): number;
  write(stream: Stream, heap: Int8Array, start: number, length: number, position?: number): number;
}

/** No real file has a name that starts like this. */
const MOUNT_POINT = "/dev/null/stipple/";
/** The library prints each error to a temporary file of the C runtime's, reads it back, and never closes it. */
const ERROR_FILE = /^\/tmp\/tmpfile_[A-Za-z]{6}$/;
/** Emscripten's number for EIO. */
const INPUT_OUTPUT_ERROR = 29;
const REGULAR_FILE = 0o100644;
/** With a device that no disk has, and an inode number of its own, each storage is a different file to the library. */
const DEVICE = 0xffffffff;

const mounted = new Map<string, Storage>();
let mounts = 0;

/** Lends `open` a file name under which the library finds the storage. What it has opened stays open afterwards. */
export function withName<T>(storage: Storage, open: (name: string) => T): T {
  const name = `${MOUNT_POINT}${++mounts}`;
  mounted.set(name, storage);
  try {
    return open(name);
  } finally {
    mounted.delete(name);
  }
}

function inMemory(): Storage {
  let content = Buffer.alloc(0);
  return {
    size: () => content.length,
    read: (bytes, position) => (position < content.length ? content.copy(bytes, 0, position) : 0),
    write(bytes, position) {
      content = Buffer.concat([content], Math.max(content.length, position + bytes.length));
      content.set(bytes, position);
    },
    resize(size) {
      content = Buffer.concat([content], size);
    },
  };
}

function statusOf(storage: Storage, name: string) {
  const [ino, never] = [Number(name.slice(MOUNT_POINT.length)), new Date(0)];
  return { dev: DEVICE, ino, mode: REGULAR_FILE, size: storage.size(), atime: never, mtime: never, ctime: never };
}

/** Sends the calls on mounted names to their storage. All other files are opened as before. */
export function routeToStorage(system: FileSystem): void {
  const real = { ...system };
  const storages = new WeakMap<Stream, Storage>();
  let errorFile: Stream | undefined;
  const bytesOf = (heap: Int8Array, start: number, length: number) =>
    new Uint8Array(heap.buffer, heap.byteOffset + start, length);
  // An exception must not pass through the library's own frames, which would leave its cache half changed.
  const asSystemCall = <T>(work: () => T): T => {
    try {
      return work();
    } catch {
      throw new system.ErrnoError(INPUT_OUTPUT_ERROR);
    }
  };

  system.open = (path, flags, mode) => {
    const isErrorFile = ERROR_FILE.test(path);
    const storage = isErrorFile ? inMemory() : mounted.get(path);
    if (!storage) return real.open(path, flags, mode);
    if (isErrorFile && errorFile) system.closeStream(errorFile.fd);
    const stream = system.createStream({ path, flags, position: 0, seekable: true, node: { mode: REGULAR_FILE } });
    storages.set(stream, storage);
    if (isErrorFile) errorFile = stream;
    return stream;
  };
  system.close = (stream) => (storages.has(stream) ? system.closeStream(stream.fd) : real.close(stream));
  system.unlink = (path) => (ERROR_FILE.test(path) ? undefined : real.unlink(path));
  system.stat = (path, dontFollow) => {
    const storage = mounted.get(path);
    return storage ? asSystemCall(() => statusOf(storage, path)) : real.stat(path, dontFollow);
  };
  system.fstat = (fd) => {
    const stream = system.getStreamChecked(fd);
    const storage = storages.get(stream);
    return storage ? asSystemCall(() => statusOf(storage, stream.path)) : real.fstat(fd);
  };
  system.ftruncate = (fd, size) => {
    const storage = storages.get(system.getStreamChecked(fd));
    return storage ? asSystemCall(() => storage.resize(size)) : real.ftruncate(fd, size);
  };
  system.llseek = (stream, offset, whence) => {
    const storage = storages.get(stream);
    if (!storage) return real.llseek(stream, offset, whence);
    stream.position = offset + [0, stream.position, asSystemCall(() => storage.size())][whence];
    return stream.position;
  };
  system.read = (stream, heap, start, length, position) => {
    const storage = storages.get(stream);
    if (!storage) return real.read(stream, heap, start, length, position);
    const count = asSystemCall(() => storage.read(bytesOf(heap, start, length), position ?? stream.position));
    if (position === undefined) stream.position += count;
    return count;
  };
  system.write = (stream, heap, start, length, position) => {
    const storage = storages.get(stream);
    if (!storage) return real.write(stream, heap, start, length, position);
    asSystemCall(() => storage.write(bytesOf(heap, start, length), position ?? stream.position));
    if (position === undefined) stream.position += length;
    return length;
  };
}
