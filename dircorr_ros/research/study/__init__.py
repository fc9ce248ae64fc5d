"""The paper's user study: its design, its folder, its rules and its analysis."""
