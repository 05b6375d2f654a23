"""SciPy's BDF on the same ordinary differential equations: its steps and errors at several tolerances."""
import json
import sys

import numpy as np
from scipy.integrate import solve_ivp
from scipy.sparse import bmat, csr_matrix, diags, identity

job = json.load(sys.stdin)
lap = csr_matrix((job["lap"]["values"], job["lap"]["columns"], job["lap"]["rowStart"]))
start = np.concatenate(job["initial"])
fields = len(job["initial"])
one = identity(lap.shape[0])


def robertson(a, b, c):
    first, second = 0.04 * a - 1e4 * b * c, 3e7 * b**2
    return [0.01 * (lap @ a) - first, 0.01 * (lap @ b) + first - second, 0.01 * (lap @ c) + second]


def robertson_slopes(a, b, c):
    return [
        [0.01 * lap - 0.04 * one, diags(1e4 * c), diags(1e4 * b)],
        [0.04 * one, 0.01 * lap - diags(1e4 * c + 6e7 * b), diags(-1e4 * b)],
        [None, diags(6e7 * b), 0.01 * lap],
    ]


def oregonator(u, v):
    return [lap @ u + (u - u**2 - 1.4 * v * (u - 0.002) / (u + 0.002)) / 0.02, 0.6 * (lap @ v) + u - v]


def oregonator_slopes(u, v):
    by_u, by_v = 1 - 2 * u - 1.4 * v * 0.004 / (u + 0.002) ** 2, -1.4 * (u - 0.002) / (u + 0.002)
    return [[lap + diags(by_u / 0.02), diags(by_v / 0.02)], [one, 0.6 * lap - one]]


def porous(u):
    return [lap @ u**2]


def porous_slopes(u):
    return [[lap @ diags(2 * u)]]


def solve(method, tolerance):
    rates, slopes = globals()[job["name"]], globals()[job["name"] + "_slopes"]
    found = solve_ivp(
        lambda _, y: np.concatenate(rates(*np.split(y, fields))),
        (0, job["end"]),
        start,
        method,
        rtol=tolerance,
        atol=np.repeat([tolerance * size for size in job["sizes"]], lap.shape[0]),
        jac=lambda _, y: bmat(slopes(*np.split(y, fields)), format="csc"),
    )
    return len(found.t) - 1, np.split(found.y[:, -1], fields)


_, reference = solve("Radau", 1e-9)


def error(values):
    return max(np.linalg.norm(np.array(field) - exact) / np.linalg.norm(exact) for field, exact in zip(values, reference))


runs = [solve("BDF", 10.0**-digits) for digits in range(3, 9)]
print(json.dumps({"ours": error(job["ours"]), "theirs": [{"steps": steps, "error": error(last)} for steps, last in runs]}))
