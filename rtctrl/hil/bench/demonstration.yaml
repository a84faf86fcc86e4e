version: 1
name: demonstration
case: nrel5mw
set:
  duration: 30
  step: 0.01
  wind.speed: 16
events:
  - {kind: gust, at: 2, until: 12, value: 4}
  - {kind: loss, at: 6, until: 14, value: 0.05}
  - {kind: delay, at: 6, until: 14, value: 0.02}
  - {kind: disconnect, at: 16, until: 17}
  - {kind: power, at: 24, value: 3e6}
criteria:
  - {name: speed stays below 120 % of rated, signal: GenSpeed, max: 1408}
  - {name: the watchdog acts within 0.5 s, signal: Safe, at: 16.5, until: 17, min: 1}
  - {name: the device gets control back, signal: Device, at: 18, min: 1}
