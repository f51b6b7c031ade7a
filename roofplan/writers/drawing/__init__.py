"""One drawing, in marks that belong to no format, and the back ends that put it in DXF, PDF, PNG and SVG."""
