# Two phases separate while a flow stirs them, on Dupin's cyclide (Shankar, Wright and Narayan 2020, who run to t = 10).
geometry: { type: cyclide, nodes: 8266 }
problem: cahn-hilliard
define: { velocity: "cross(normal, [-10*cos(pi*t/2), 0, 0])" }
time: { end: 2 }
