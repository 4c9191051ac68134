"""An example's first screen: sliders, words and pictures, which the browser moves by itself."""
