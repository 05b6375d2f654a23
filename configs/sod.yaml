# Sod's shock tube. To see it: stipple probe output/sod.h5 --from 0,0.2 --to 1,0.2 --time last
geometry: { type: rectangle, max: [1, 0.4], nodes: 16000 }
problem: { type: euler, preset: sod }
boundary: { all: slip }
time: { end: 0.25 }
