# A solution with only a few derivatives, by weak-form RBF-FD (Jabalameli and Mirzaei 2019).
geometry: { type: rectangle, nodes: 841 }
problem: ./weak-form.ts
operator: { type: weak-form, degree: 3, stencil: 49, kernel: { type: phs, power: 6 } }
steady: true
