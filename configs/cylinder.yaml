# Schaefer and Turek's flow past a cylinder at Re = 20. Its drag coefficient is 5.5795, and the pressure falls by 0.11752 across it:
#   stipple integrate output/cylinder.h5 --boundary cylinder --expr "500*(p*normal - nu*grad(v)*normal)[0]"
#   stipple probe output/cylinder.h5 --field p --at 0.15,0.2 --at 0.25,0.2
geometry:
  type: rectangle
  max: [2.2, 0.41]
  holes: [{ type: disk, radius: 0.05, center: [0.2, 0.2], name: cylinder }]
  nodes: 4000
  spacing: 0.05 + min(sqrt((x - 0.2)^2 + (y - 0.2)^2) - 0.05, 0.5)
problem: { type: navier-stokes, preset: cylinder }
steady: true
