# The slalom from five starts. One lesson teaches them all, and the starts between them too.
extends: slalom.yaml
tasks:
  - start: [-2, 0, 0.8]
  - start: [-2, 0.6, 0.6]
  - start: [-2, -0.6, 0.6]
  - start: [-2, 0.6, 1.4]
  - start: [-2, -0.6, 1.4]
