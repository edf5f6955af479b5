"""Names that mean something to HTML, XML, TeX, a spreadsheet or an HTTP header."""

AWKWARD_NAMES = [
    "<img src=x onerror=alert(1)>",
    "</text><script>1</script>",
    r"cost $\frac{$ in US$",
    "$x_1$",
    "=1+1",
    "a & \"b\", 'c'",
    "_größe ]]>",
]
