"""From a shader's files to tokens: the dialects, the lexer and the preprocessor."""
