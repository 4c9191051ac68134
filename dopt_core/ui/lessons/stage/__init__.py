"""An example's first screen: sliders, verdict and chart, which the browser moves by itself."""
