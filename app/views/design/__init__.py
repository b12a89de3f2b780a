"""The selected orbit's elements, periods and sizes, to type over."""
