/** The mathematical library. Each function comes in one form for each floating type. */
import type { DataModel } from "../../../targets/target.js";

const OF_ONE = `acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp10 exp2 expm1 fabs floor gamma
  j0 j1 lgamma log log10 log1p log2 logb nearbyint nextdown nextup rint round roundeven significand sin sinh sqrt
  tan tanh tgamma trunc y0 y1 acospi asinpi atanpi cospi sinpi tanpi exp2m1 exp10m1 log2p1 log10p1 logp1 rsqrt`;
const OF_TWO = `copysign drem fdim fmax fmin fmaxmag fminmag fmaximum fminimum fmaximum_num fminimum_num fmod
  hypot nextafter pow remainder scalb`;

/** `REAL` stands for the type, and `#` for its suffix. */
const OTHERS = `
REAL atan2#(REAL y, REAL x);
REAL fma#(REAL x, REAL y, REAL z);
REAL frexp#(REAL x, int *exponent); // *exponent
REAL ldexp#(REAL x, int exponent);
REAL scalbn#(REAL x, int exponent);
REAL scalbln#(REAL x, long exponent);
REAL modf#(REAL x, REAL *whole); // *whole
REAL remquo#(REAL x, REAL y, int *quotient); // *quotient
REAL lgamma#_r(REAL x, int *sign); // *sign
REAL nan#(const char *tag);
REAL nexttoward#(REAL x, long double direction);
REAL jn#(int order, REAL x);
REAL yn#(int order, REAL x);
void sincos#(REAL x, REAL *sine, REAL *cosine); // *sine *cosine
int ilogb#(REAL x);
long llogb#(REAL x);
long lrint#(REAL x);
long lround#(REAL x);
long long llrint#(REAL x);
long long llround#(REAL x);
int finite#(REAL x);
int isinf#(REAL x);
int isnan#(REAL x);
int __finite#(REAL x);
int __fpclassify#(REAL x);
int __isinf#(REAL x);
int __isnan#(REAL x);
int __issignaling#(REAL x);
int __signbit#(REAL x);
`;

/** Whether compilers for the platform have IEEE's 16-byte type. */
export function hasQuad({ longDoubleValueSize, platform }: DataModel): boolean {
  return longDoubleValueSize === 16 || (longDoubleValueSize === 10 && platform === "linux");
}

export function mathFunctions(model: DataModel): string {
  const template = [
    ...OF_ONE.split(/\s+/).map((name) => `REAL ${name}#(REAL x);`),
    ...OF_TWO.split(/\s+/).map((name) => `REAL ${name}#(REAL x, REAL y);`),
    OTHERS,
  ].join("\n");
  const forms = [
    ["", "double"],
    ["f", "float"],
    ["l", "long double"],
  ];
  if (hasQuad(model)) forms.push(["f128", "_Float128"]);
  return forms.map(([suffix, type]) => template.replaceAll("#", suffix).replaceAll("REAL", type)).join("");
}
