"""A chart's way from a matplotlib figure into the page and the PDF.

A figure is recorded once as plain marks, which are then written as SVG and as PDF. WeasyPrint could paint the SVG,
but it styles every element and lays out every letter on its own, which takes longer than drawing the chart.
"""
