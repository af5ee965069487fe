#include "expression/operations.h"

#include <math.h>

static double negate(double a)
{
    return -a;
}

static double add(double a, double b)
{
    return a + b;
}

static double subtract(double a, double b)
{
    return a - b;
}

static double multiply(double a, double b)
{
    return a * b;
}

static double divide(double a, double b)
{
    return b == 0 ? NAN : a / b;
}

static double less(double a, double b)
{
    return a < b;
}

static double at_most(double a, double b)
{
    return a <= b;
}

static double greater(double a, double b)
{
    return a > b;
}

static double at_least(double a, double b)
{
    return a >= b;
}

static double equal(double a, double b)
{
    return a == b;
}

static double unequal(double a, double b)
{
    return a != b;
}

static double sign(double a)
{
    return (a > 0) - (a < 0);
}

static double radians(double a)
{
    return a / 180 * M_PI;
}

static double degrees(double a)
{
    return a / M_PI * 180;
}

/* With the sign of b, so that mod(-90, 360) is 270. */
static double modulo(double a, double b)
{
    const double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static double truth(double a)
{
    return isnan(a) ? a : (double)(a != 0);
}

static double both(const double *operand)
{
    return operand[0] == 0 ? 0 : truth(operand[1]);
}

static double either(const double *operand)
{
    return operand[0] != 0 ? 1 : truth(operand[1]);
}

static double choose(const double *operand)
{
    return operand[operand[0] != 0 ? 1 : 2];
}

const Operation NEGATION = {"-", 1, .unary = negate};

const Operation OPERATIONS[] = {
    {"or", 2, PRECEDENCE_OR, .selecting = either},
    {"and", 2, PRECEDENCE_AND, .selecting = both},
    {"<=", 2, PRECEDENCE_COMPARISON, .binary = at_most},
    {">=", 2, PRECEDENCE_COMPARISON, .binary = at_least},
    {"<", 2, PRECEDENCE_COMPARISON, .binary = less},
    {">", 2, PRECEDENCE_COMPARISON, .binary = greater},
    {"==", 2, PRECEDENCE_COMPARISON, .binary = equal},
    {"!=", 2, PRECEDENCE_COMPARISON, .binary = unequal},
    {"^", 2, PRECEDENCE_POWER, .binary = pow},
    {"**", 2, PRECEDENCE_POWER, .binary = pow},
    {"+", 2, PRECEDENCE_SUM, .binary = add},
    {"-", 2, PRECEDENCE_SUM, .binary = subtract},
    {"*", 2, PRECEDENCE_PRODUCT, .binary = multiply},
    {"/", 2, PRECEDENCE_PRODUCT, .binary = divide},
    {"if", 3, .selecting = choose},
    {"min", 2, .folds = true, .binary = fmin},
    {"max", 2, .folds = true, .binary = fmax},
    {"hypot", 2, .folds = true, .binary = hypot},
    {"pow", 2, .binary = pow},
    {"mod", 2, .binary = modulo},
    {"atan2", 2, .binary = atan2},
    {"abs", 1, .unary = fabs},
    {"sign", 1, .unary = sign},
    {"floor", 1, .unary = floor},
    {"ceil", 1, .unary = ceil},
    {"round", 1, .unary = round},
    {"sqrt", 1, .unary = sqrt},
    {"cbrt", 1, .unary = cbrt},
    {"exp", 1, .unary = exp},
    {"log", 1, .unary = log},
    {"ln", 1, .unary = log},
    {"log10", 1, .unary = log10},
    {"log2", 1, .unary = log2},
    {"sin", 1, .unary = sin},
    {"cos", 1, .unary = cos},
    {"tan", 1, .unary = tan},
    {"asin", 1, .unary = asin},
    {"acos", 1, .unary = acos},
    {"atan", 1, .unary = atan},
    {"sinh", 1, .unary = sinh},
    {"cosh", 1, .unary = cosh},
    {"tanh", 1, .unary = tanh},
    {"erf", 1, .unary = erf},
    {"radians", 1, .unary = radians},
    {"degrees", 1, .unary = degrees},
    {0},
};
