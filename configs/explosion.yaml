# A blast among eight cylinders (Tominec and Nazarov 2023).
geometry:
  type: disk
  radius: 2
  nodes: 20000
  holes:
    - { type: disk, radius: 0.3, center: [1.4*cos(0*pi/4), 1.4*sin(0*pi/4)] }
    - { type: disk, radius: 0.3, center: [1.4*cos(1*pi/4), 1.4*sin(1*pi/4)] }
    - { type: disk, radius: 0.3, center: [1.4*cos(2*pi/4), 1.4*sin(2*pi/4)] }
    - { type: disk, radius: 0.3, center: [1.4*cos(3*pi/4), 1.4*sin(3*pi/4)] }
    - { type: disk, radius: 0.3, center: [1.4*cos(4*pi/4), 1.4*sin(4*pi/4)] }
    - { type: disk, radius: 0.3, center: [1.4*cos(5*pi/4), 1.4*sin(5*pi/4)] }
    - { type: disk, radius: 0.3, center: [1.4*cos(6*pi/4), 1.4*sin(6*pi/4)] }
    - { type: disk, radius: 0.3, center: [1.4*cos(7*pi/4), 1.4*sin(7*pi/4)] }
problem: { type: euler, preset: explosion }
boundary: { all: slip }
time: { end: 4.25 }
