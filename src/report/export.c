/* The templates hold the code. This writes the data, as the records that they declare. */
#include "report/export.h"

#include "base/memory.h"
#include "base/number.h"
#include "inputs/discrete.h"
#include "inputs/family.h"
#include "pce/integrals.h"
#include "report/templates.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { LINE_WIDTH = 90 };

typedef struct Source {
    const Surrogate *surrogate;
    bool python;
    const char *name;
    Text *text;
    size_t line;  /* where the last line starts in the text */
    bool follows; /* the next item needs a comma */
} Source;

static void new_line(Source *source, const char *indent)
{
    text_add(source->text, source->follows ? ",\n" : "\n");
    source->line = source->text->length;
    source->follows = false;
    text_add(source->text, indent);
}

static void add_item(Source *source, const char *item)
{
    if (source->follows && source->text->length - source->line + strlen(item) > LINE_WIDTH)
        new_line(source, "        ");
    text_add(source->text, source->follows ? ", " : "");
    text_add(source->text, item);
    source->follows = true;
}

static void add_count(Source *source, size_t count)
{
    add_item(source, number_text((double)count).text);
}

/* Always as a floating constant: C would take -0 or a long whole number as an integer. */
static void add_real(Source *source, double value)
{
    if (!isfinite(value)) {
        add_item(source, isnan(value) ? "NAN" : value < 0 ? "-INFINITY" : "INFINITY");
        return;
    }
    const NumberText number = number_text(value);
    add_item(source, number.text);
    text_add(source->text, strpbrk(number.text, ".e") ? "" : ".0");
}

static void open_record(Source *source, const char *type)
{
    add_item(source, source->python ? type : "");
    text_add(source->text, source->python ? "(" : "{");
    source->follows = false;
}

static void close_record(Source *source)
{
    text_add(source->text, source->python ? ")" : "}");
    source->follows = true;
}

/* In C a list is its length and a pointer. */
static void open_list(Source *source, const char *type, size_t count)
{
    if (!source->python)
        add_count(source, count);
    add_item(source, source->python ? "[" : count ? "(const " : "NULL");
    if (!source->python && count)
        text_format(source->text, "%s[]){", type);
    source->follows = false;
}

static void close_list(Source *source, size_t count)
{
    text_add(source->text, source->python ? "]" : count ? "}" : "");
    source->follows = true;
}

static void add_reals(Source *source, size_t count, const double *value)
{
    open_list(source, "double", count);
    for (size_t i = 0; i < count; i++)
        add_real(source, value[i]);
    close_list(source, count);
}

/* All but the plainest characters are octal escapes, which both languages read alike. */
static void add_string(Source *source, const char *string)
{
    bool ascii = true;
    for (const char *c = string; *c; c++)
        ascii = ascii && (unsigned char)*c < 0x80;
    const bool bytes = source->python && !ascii;
    add_item(source, bytes ? "b\"" : "\"");
    for (const unsigned char *c = (const unsigned char *)string; *c; c++) {
        if (*c >= ' ' && *c <= '~' && !strchr("\"\\?", *c))
            text_add_char(source->text, (char)*c);
        else
            text_format(source->text, "\\%03o", *c);
    }
    text_add(source->text, bytes ? "\".decode(errors=\"replace\")" : "\"");
}

static void close_array(Source *source)
{
    new_line(source, "");
    text_add(source->text, source->python ? "]\n\n" : "};\n\n");
}

static void add_names(Source *source, bool inputs, size_t count, char *const *name)
{
    if (source->python)
        text_add(source->text, inputs ? "INPUTS = [" : "OUTPUTS = [");
    else
        text_format(source->text, "const char *const %s_%s[] = {", source->name,
                    inputs ? "inputs" : "outputs");
    for (size_t i = 0; i < count; i++) {
        new_line(source, "    ");
        add_string(source, name[i]);
    }
    if (!source->python) {
        new_line(source, "    ");
        add_item(source, "NULL");
    }
    close_array(source);
}

/* For each input the texts that its numbers 0, 1, 2, ... stand for, or nothing. */
static void add_labels(Source *source)
{
    const Space *space = source->surrogate->space;
    if (source->python)
        text_add(source->text, "VALUES: list[list[str]] = [");
    else
        text_format(source->text, "const char *const *const %s_values[] = {", source->name);
    for (size_t j = 0; j < space->dim; j++) {
        new_line(source, "    ");
        add_item(source, source->python ? "[" : "(const char *const[]){");
        source->follows = false;
        for (char **label = space->label[j]; label && *label; label++)
            add_string(source, *label);
        if (!source->python)
            add_item(source, "NULL");
        close_list(source, 1);
    }
    close_array(source);
}

static bool needs_distribution(const Surrogate *surrogate, size_t input)
{
    return surrogate->space->correlated[input] ||
           (surrogate->chart == CHART_UNIT &&
            surrogate->space->marginal[input].family != FAMILY_UNIFORM);
}

static const char *map_name(const Surrogate *surrogate, size_t input)
{
    const Space *space = surrogate->space;
    const Family family = space->marginal[input].family;
    if (is_discrete(&space->marginal[input]))
        return "NEAREST";
    if (space->correlated[input])
        return surrogate->chart == CHART_UNIT ? "SCORE_PROBABILITY" : "SCORE";
    if (surrogate->chart == CHART_UNIT)
        return family == FAMILY_UNIFORM ? "FRACTION" : "PROBABILITY";
    return space->axis[surrogate->chart][input].family == family ? "SAME" : "LOGARITHM";
}

/* In C they are an array, and in Python fields of their own. */
static void add_parameters(Source *source, const Distribution *d)
{
    if (!source->python)
        open_record(source, "");
    for (size_t i = 0; i < DISTRIBUTION_PARAMETERS; i++)
        add_real(source, d->parameter[i]);
    if (!source->python)
        close_record(source);
}

static void add_input(Source *source, size_t input, double least, double most)
{
    const Space *space = source->surrogate->space;
    const Distribution *d = &space->marginal[input];
    const double rest[] = {
        d->lower,          d->upper, least,   most,
        d->below,          d->above, d->kept, is_discrete(d) ? 0 : family_log_normaliser(d),
        family_log_peak(d)};
    new_line(source, "    ");
    open_record(source, "Input");
    add_item(source, map_name(source->surrogate, input));
    add_item(source, source->python ? "" : "FAMILY_");
    for (const char *c = family_name(d->family); *c; c++)
        text_add_char(source->text, (char)toupper(*c));
    add_parameters(source, d);
    for (size_t i = 0; i < sizeof rest / sizeof *rest; i++)
        add_real(source, rest[i]);
    if (space->correlated[input])
        add_reals(source, input + 1, space->cholesky + input * space->dim);
    else
        add_reals(source, 0, NULL);
    add_reals(source, d->knots.count, d->knots.value);
    add_reals(source, d->knots.count, d->knots.below);
    close_record(source);
}

static void add_inputs(Source *source)
{
    const Space *space = source->surrogate->space;
    double x[2 * LIMIT_INPUTS], edge[2 * LIMIT_INPUTS];
    for (size_t j = 0; j < 2 * space->dim; j++)
        x[j] = j < space->dim ? -INFINITY : INFINITY;
    space_to_chart(space, source->surrogate->chart, 2, x, edge);
    text_add(source->text, source->python ? "inputs = [" : "static const Input inputs[] = {");
    for (size_t j = 0; j < space->dim; j++)
        add_input(source, j, edge[j], edge[space->dim + j]);
    close_array(source);
}

/* Only the axes that its terms use. */
static void add_expansion(Source *source, const Pce *pce)
{
    size_t degree[LIMIT_INPUTS] = {0}, axes = 0;
    pce_raise_degrees(pce, degree);
    for (size_t j = 0; j < pce->dim; j++)
        axes += degree[j] > 0;
    open_list(source, "Axis", axes);
    for (size_t j = 0; j < pce->dim; j++) {
        if (degree[j] == 0)
            continue;
        new_line(source, "        ");
        open_record(source, "Axis");
        add_count(source, j);
        add_real(source, pce->center[j]);
        add_real(source, pce->scale[j]);
        add_reals(source, degree[j], pce->a + j * (pce->degree + 1));
        add_reals(source, degree[j] + 1, pce->b + j * (pce->degree + 1));
        close_record(source);
    }
    close_list(source, axes);
    add_reals(source, pce->terms, pce->coefficient);
    open_list(source, "unsigned char", axes * pce->terms);
    for (size_t i = 0; i < pce->terms * pce->dim; i++)
        if (degree[i % pce->dim] > 0)
            add_count(source, pce->index[i]);
    close_list(source, axes * pce->terms);
}

static void add_process_record(Source *source, const Process *process)
{
    static const char *const kinds[] = {
        [CORRELATION_MATERN] = "MATERN", [CORRELATION_PRODUCT] = "PRODUCT"};
    const Covariance *covariance = &process->covariance;
    const PointColumns runs = process->runs;
    new_line(source, "        ");
    open_record(source, "Process");
    add_item(source, kinds[covariance->kind]);
    add_real(source, covariance->share);
    add_real(source, covariance->linear);
    add_reals(source, covariance->dim, process->center);
    add_reals(source, covariance->dim, process->scale);
    add_reals(source, covariance->dim, covariance->rate);
    add_reals(source, runs.count, process->weight);
    open_list(source, "double", runs.count * covariance->dim);
    for (size_t i = 0; i < runs.count; i++)
        for (size_t j = 0; j < covariance->dim; j++)
            add_real(source, runs.z[j * runs.stride + i]);
    close_list(source, runs.count * covariance->dim);
    close_record(source);
}

/* As a list of one, or of none if it adds nothing to the prediction. */
static void add_process(Source *source, const Process *process)
{
    const bool any = process && process->predicts;
    open_list(source, "Process", any);
    if (any)
        add_process_record(source, process);
    close_list(source, any);
}

static void add_node(Source *source, const Node *node)
{
    static const char *const kinds[] = {
        [NODE_LEAF] = "LEAF", [NODE_PLANE] = "PLANE", [NODE_FRONT] = "FRONT"};
    static const char *const links[] = {
        [LINK_IDENTITY] = "IDENTITY", [LINK_LOG] = "LOG", [LINK_NEGATIVE_LOG] = "NEGATIVE_LOG"};
    static const Pce none = {0};
    const bool leaf = node->kind == NODE_LEAF, plane = node->kind == NODE_PLANE;
    new_line(source, "    ");
    open_record(source, "Node");
    add_item(source, kinds[node->kind]);
    add_count(source, leaf ? 0 : node->child[0]);
    add_count(source, leaf ? 0 : node->child[1]);
    add_count(source, plane ? node->axis : 0);
    add_real(source, plane ? node->cut : 0);
    add_real(source, leaf ? node->floor : 0);
    add_real(source, leaf ? node->ceiling : 0);
    add_expansion(source, plane ? &none : node->pce);
    add_item(source, links[leaf ? node->link : LINK_IDENTITY]);
    add_process(source, leaf ? node->process : NULL);
    close_record(source);
}

static void add_data(Source *source)
{
    const Surrogate *surrogate = source->surrogate;
    add_names(source, true, surrogate->space->dim, surrogate->space->name);
    add_names(source, false, surrogate->outputs, surrogate->name);
    add_labels(source);
    add_inputs(source);
    for (size_t k = 0; k < surrogate->outputs; k++) {
        text_format(source->text,
                    source->python ? "tree_%zu = [" : "static const Node tree_%zu[] = {", k);
        for (size_t i = 0; i < surrogate->tree[k]->count; i++)
            add_node(source, &surrogate->tree[k]->node[i]);
        close_array(source);
    }
    text_add(source->text, source->python ? "trees = [" : "static const Node *const trees[] = {");
    for (size_t k = 0; k < surrogate->outputs; k++) {
        new_line(source, "    ");
        add_item(source, "tree_");
        text_format(source->text, "%zu", k);
    }
    close_array(source);
}

static size_t highest_degree(const Surrogate *surrogate)
{
    size_t degree = 1;
    for (size_t k = 0; k < surrogate->outputs; k++) {
        const Tree *tree = surrogate->tree[k];
        for (size_t i = 0; i < tree->count; i++)
            if (tree->node[i].kind != NODE_PLANE)
                degree = size_max(degree, tree->node[i].pce->degree);
    }
    return degree;
}

/* Moves `at` past the field if it stands there. */
static bool take(const char **at, const char *field)
{
    const bool found = strncmp(*at, field, strlen(field)) == 0;
    *at += found ? strlen(field) : 0;
    return found;
}

static void fill_template(Source *source, bool tails)
{
    const Surrogate *surrogate = source->surrogate;
    const char *special = source->python ? "" : template_special_h;
    const char *functions = source->python ? template_tails_py : template_tails_c;
    const char *call =
        source->python ? "    _map_by_distribution(x, t)\n" : "    map_by_distribution(x, t);\n";
    for (const char *at = source->python ? template_export_py : template_export_c; *at;) {
        if (take(&at, "@RELEASE@"))
            text_add(source->text, DALPCE_RELEASE);
        else if (take(&at, "@NAME@"))
            text_add(source->text, source->name);
        else if (take(&at, "@INPUTS@"))
            text_format(source->text, "%zu", surrogate->space->dim);
        else if (take(&at, "@OUTPUTS@"))
            text_format(source->text, "%zu", surrogate->outputs);
        else if (take(&at, "@DEGREE@"))
            text_format(source->text, "%zu", highest_degree(surrogate));
        else if (take(&at, "@DATA@\n"))
            add_data(source);
        else if (take(&at, "@TAILS@\n"))
            text_format(source->text, "%s%s", tails ? special : "", tails ? functions : "");
        else if (take(&at, "@CALL@\n"))
            text_add(source->text, tails ? call : "");
        else
            text_add_char(source->text, *at++);
    }
}

static bool is_identifier(const char *name)
{
    for (const char *c = name; *c; c++)
        if ((unsigned char)*c >= 0x80 || !(isalnum(*c) || *c == '_'))
            return false;
    return isalpha(*name);
}

Status export_source(const Surrogate *surrogate, Language language, const char *name, Text *text)
{
    if (!is_identifier(name))
        return FAIL(DALPCE_INVALID,
                    "'%s' is no name in C: use a letter, then letters, digits and underscores",
                    name);
    bool tails = false;
    for (size_t j = 0; j < surrogate->space->dim; j++)
        tails = tails || needs_distribution(surrogate, j);
    Source source = {surrogate, language == LANGUAGE_PYTHON, name, .text = text};
    fill_template(&source, tails);
    return text_status(text);
}
