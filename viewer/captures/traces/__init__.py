"""Traces: the files in which apitrace keeps every call that a program has made to OpenGL.

A trace is played in a process of its own, past the same recorder that watches Python programs.
"""
