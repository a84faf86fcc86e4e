version: 1
description: A PI behind a lag, with a first-order tower damper
settings:
  tower.limit: 0.05
schedule:
- pitch: 0.1
  wind: 13.0
  speed: {numerator: [0.04, 0.016], denominator: [1, 2, 0]}
  tower: {numerator: [0.03], denominator: [1, 1]}
- pitch: 0.4
  speed: {numerator: [0.005, 0.002], denominator: [1, 0]}
