"""The paper's figures, and its user study."""
