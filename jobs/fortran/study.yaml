# A plugin in Fortran. Build it first: gfortran -O2 -shared -fPIC bar.f90 -o libbar.so
inputs:
  - {name: load, distribution: uniform, lower: 100e3, upper: 400e3}           # N
  - {name: yield_stress, distribution: uniform, lower: 220e6, upper: 300e6}   # Pa
outputs: [stretch]                                                            # m
model: {plugin: ./libbar.so}
stop: {runs: 200}
