"""The tip deflection of a steel cantilever that meets a stop: model.py LOAD DEPTH"""
import sys

LENGTH, WIDTH, MODULUS, STOP = 2.0, 0.05, 210e9, 0.02

load, depth = map(float, sys.argv[1:])
inertia = WIDTH * depth**3 / 12
free = load * LENGTH**3 / (3 * MODULUS * inertia)
print(min(free, STOP))
