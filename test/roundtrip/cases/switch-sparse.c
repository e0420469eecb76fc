#include <limits.h>
static int days_in(int month) {
    switch (month) {
    case 1: case 3: case 5: case 7: case 8: case 10: case 12: return 31;
    case 4: case 6: case 9: case 11: return 30;
    case 2: return 28;
    default: return -1;
    }
}
static const char *unit(int kind) {
    switch (kind) {
    case 3: return "ms";
    case 4: return "sec";
    case 5: return "min";
    case 7: return "hour";
    case 8: return "";
    default: return "?";
    }
}
int func0(int status, const char **name) {
    *name = unit(status);
    switch (status) {
    case INT_MIN: return 1;
    case -40: case 200: case 204: return 2;
    case 301: case 302: case 307: return status - 290;
    case 400 ... 417: return status & 7;
    case ' ': case '\r': case ',': case ';': return 40;
    case 65536: return 50;
    case INT_MAX: return 60;
    default: return days_in(status);
    }
}
