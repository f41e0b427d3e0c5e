links:
  - {from: A, to: B, capacity: 100, metric: 1}
  - {from: A, to: C, capacity: 100, metric: 1}
  - {from: C, to: B, capacity: 100, metric: 1}
