#include "report/summary.h"

#include "report/document.h"

#include <math.h>

/* The value, or else its standard error. */
static void add_estimate(Document *document, const char *key, Estimate estimate, bool error)
{
    document_number(document, key,
                    error && !isnan(estimate.value) ? estimate.error : estimate.value);
}

static void add_indices(Document *document, const char *key, const Space *space,
                        const Estimate *index, bool errors)
{
    document_open_object(document, key);
    for (size_t j = 0; j < space->dim; j++)
        add_estimate(document, space->name[j], index[j], errors);
    document_close(document);
}

/* Under the earlier input of each pair, and then the later. */
static void add_pairs(Document *document, const Space *space, const PairIndices *pairs, bool errors)
{
    document_open_object(document, "sobol_second");
    for (size_t k = 0; k < pairs->count;) {
        const size_t earlier = pairs->pair[k].input[0];
        document_open_object(document, space->name[earlier]);
        for (; k < pairs->count && pairs->pair[k].input[0] == earlier; k++)
            add_estimate(document, space->name[pairs->pair[k].input[1]], pairs->pair[k].index,
                         errors);
        document_close(document);
    }
    document_close(document);
}

static void add_answers(Document *document, const Summary *summary, const Answers *answers,
                        bool errors)
{
    const Questions *asked = &summary->questions;
    add_estimate(document, "mean", answers->moments.mean, errors);
    add_estimate(document, "variance", answers->moments.variance, errors);
    add_estimate(document, "std", estimate_root(answers->moments.variance), errors);
    add_estimate(document, "skewness", answers->moments.skewness, errors);
    add_estimate(document, "kurtosis", answers->moments.kurtosis, errors);
    document_open_object(document, "quantiles");
    for (size_t i = 0; i < asked->levels; i++)
        add_estimate(document, number_text(asked->level[i]).text, answers->quantile[i], errors);
    document_close(document);
    add_indices(document, "sobol_first", summary->checkpoint->space, answers->first, errors);
    add_indices(document, "sobol_total", summary->checkpoint->space, answers->total, errors);
    add_pairs(document, summary->checkpoint->space, &answers->second, errors);
    add_indices(document, "shapley", summary->checkpoint->space, answers->shapley, errors);
    if (asks_probability(asked))
        add_estimate(document, "probability", answers->probability, errors);
}

static void add_output(Document *document, const Summary *summary, size_t output)
{
    const Tree *tree = summary->checkpoint->surrogate->tree[output];
    const Answers *answers = &summary->output[output];
    document_open_object(document, summary->checkpoint->name[output]);
    document_number(document, "error", tree->error);
    document_count(document, "subdomains", tree_count_leaves(tree));
    document_flag(document, "constant",
                  answers->moments.constant && !summary->warnings.varies[output]);
    document_text(document, "note", summary_caveat(summary, output));
    warnings_to_document(&summary->warnings, output, document);
    add_answers(document, summary, answers, false);
    document_open_object(document, "standard_error");
    add_answers(document, summary, answers, true);
    document_close(document);
    document_close(document);
}

Status summary_json(const Summary *summary, char **json)
{
    const Checkpoint *checkpoint = summary->checkpoint;
    Document *document;
    TRY(document_create(&document));
    document_text(document, "state", state_name(checkpoint_job(checkpoint)->state));
    document_open_object(document, "runs");
    document_count(document, "ok", checkpoint->ledger.count - checkpoint->ledger.failed);
    document_count(document, "failed", checkpoint->ledger.failed);
    document_close(document);
    document_number(document, "failure_probability", summary->failure_mass);
    document_open_object(document, "outputs");
    for (size_t k = 0; k < checkpoint->outputs; k++)
        add_output(document, summary, k);
    const Status status = document_format(document, json);
    document_free(document);
    return status;
}
