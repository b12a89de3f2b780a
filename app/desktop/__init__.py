"""Torusscope's entry in the user's menu of programs, one module for each operating system."""
