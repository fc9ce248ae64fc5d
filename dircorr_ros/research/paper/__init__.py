"""The paper's numerical results, made again and set beside the published ones."""
