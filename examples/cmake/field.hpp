#pragma once

constexpr int cells = 1000;

// One step of diffusion. Returns the heat that is left.
double diffuse(const double *from, double *to);
