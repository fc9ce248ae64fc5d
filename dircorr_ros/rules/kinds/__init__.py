"""The kinds of rule. A new file here is all that another one needs."""
