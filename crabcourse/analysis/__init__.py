"""Mathematics for any system of ODEs: no biology and no drawing."""
