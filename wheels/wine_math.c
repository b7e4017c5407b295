// The complex functions that NumPy 2 calls in our tests, and Wine 8 lacks.
typedef struct {
  float real, imag;
} Single;
typedef struct {
  double real, imag;
} Double;  // Microsoft's long double is a double too.

double exp(double), cos(double), sin(double);

float crealf(Single z) { return z.real; }
float cimagf(Single z) { return z.imag; }
double creal(Double z) { return z.real; }
double cimag(Double z) { return z.imag; }
double creall(Double z) { return z.real; }
double cimagl(Double z) { return z.imag; }
Double cexp(Double z) { return (Double){exp(z.real) * cos(z.imag), exp(z.real) * sin(z.imag)}; }
