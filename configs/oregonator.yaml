# A spiral of the Belousov-Zhabotinsky reaction in a dish.
geometry: { type: disk, radius: 10, nodes: 6000 }
problem: oregonator
time: { end: 6 }
