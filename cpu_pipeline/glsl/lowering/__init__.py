"""From the syntax tree to the IR. Types are checked on the way, and constant expressions fall out of the folding."""
