version: 1
power: null
reserve: 0.2
limit: null
ramp_up: null
ramp_down: null
frequency: null
