import { defineProblem } from "stipple-pde/plugin";

/** Gauss and Legendre's rule of eight points on [-1, 1]: each point stands for itself and its negative. */
const GAUSS = [
  [0.1834346424956498, 0.362683783378362],
  [0.525532409916329, 0.3137066458778873],
  [0.7966664774136267, 0.2223810344533745],
  [0.9602898564975363, 0.1012285362903763],
];
const PANELS = 12;

/** The jet blows between these latitudes. */
const SOUTH = Math.PI / 7;
const NORTH = Math.PI / 2 - SOUTH;

/** The jet's speed, as a share of its largest. */
const jetProfile = (lat: number) =>
  lat > SOUTH && lat < NORTH ? Math.exp(1 / ((lat - SOUTH) * (lat - NORTH)) + 4 / (NORTH - SOUTH) ** 2) : 0;

/** By how much g h falls from the south pole to a latitude, in a jet that is in balance: the integral of u (2 rim sin + u tan). */
function jetDrop(lat: number, fastest: number, rim: number): number {
  const half = (Math.min(Math.max(lat, SOUTH), NORTH) - SOUTH) / (2 * PANELS);
  const slope = (at: number) =>
    fastest * jetProfile(at) * (2 * rim * Math.sin(at) + fastest * jetProfile(at) * Math.tan(at));
  let drop = 0;
  for (let panel = 0; panel < PANELS; panel++) {
    const middle = SOUTH + (2 * panel + 1) * half;
    for (const [point, weight] of GAUSS)
      drop += half * weight * (slope(middle - half * point) + slope(middle + half * point));
  }
  return drop;
}

/** Test 2 of Williamson et al. (1992): a flow in balance, about an axis that is tilted by `tilt`. It stays as it is. */
const ZONAL = {
  parameters: { u0: "2*pi*a/(12*day)", tilt: 0 },
  define: {
    axis: "[-sin(tilt), 0, cos(tilt)]",
    V0: "u0*cross(axis, normal)",
    h0: "(2.94e4 - (a*spin*u0 + u0^2/2)*dot(axis, normal)^2)/g",
  },
};

// On a sphere of radius a, in metres and seconds.
export default defineProblem({
  name: "shallow-water",
  summary: "A layer of depth h and velocity V on the turning earth; the sphere needs the radius a",
  parameters: { a: 6.37122e6, spin: 7.292e-5, g: 9.80616, day: 86400, ...ZONAL.parameters },
  define: { ...ZONAL.define, ground: 0, vorticity: "curl(V)" },
  functions: { jetProfile, jetDrop },
  fields: {
    h: { equation: "-div(h*V)", initial: "h0" },
    V: {
      kind: "vector",
      equation: "-grad(V)*V - 2*spin*dot(axis, normal)*cross(normal, V) - g*grad(h + ground)",
      initial: "V0",
    },
  },
  conserves: ["h"],
  save: ["vorticity"],
  presets: {
    zonal: { fields: { h: { exact: "h0" }, V: { exact: "V0" } } },
    // Their test 6: a wave of Rossby and Haurwitz, with R crests.
    "rossby-haurwitz": {
      parameters: { K: 7.848e-6, R: 4, depth: 8000 },
      define: {
        c: "cos(lat)",
        V0: "a*K*((c + c^(R - 1)*(R*sin(lat)^2 - c^2)*cos(R*lon))*east - R*c^(R - 1)*sin(lat)*sin(R*lon)*north)",
        A: "K/2*(2*spin + K)*c^2 + K^2/4*c^(2*R - 2)*((R + 1)*c^4 + (2*R^2 - R - 2)*c^2 - 2*R^2)",
        B: "2*(spin + K)*K/((R + 1)*(R + 2))*c^R*(R^2 + 2*R + 2 - (R + 1)^2*c^2)",
        C: "K^2/4*c^(2*R)*((R + 1)*c^2 - R - 2)",
        h0: "depth + a^2*(A + B*cos(R*lon) + C*cos(2*R*lon))/g",
      },
    },
    // Galewsky, Scott and Polvani (2004): a small hill upsets a jet, which rolls up into vortices.
    jet: {
      parameters: { u0: 80, depth: 10000, hill: 120 },
      define: {
        V0: "u0*jetProfile(lat)*east",
        drop: "jetDrop(lat, u0, a*spin)/g",
        h0: "depth + integral(drop)/integral(1) - drop + hill*cos(lat)*exp(-(3*lon)^2 - (15*(pi/4 - lat))^2)",
      },
    },
  },
});
