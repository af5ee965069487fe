#include "learn/hp/screen/screen.h"

void screen_free(Screen *screen)
{
    free(screen->finding);
    *screen = (Screen){0};
}

Status screen_copy(const Screen *screen, Screen *copy)
{
    *copy = (Screen){0};
    TRY(ALLOC(copy->finding, screen->count));
    for (copy->room = screen->count; copy->count < screen->count; copy->count++)
        copy->finding[copy->count] = screen->finding[copy->count];
    return DALPCE_OK;
}

Status screen_extend(Screen *screen, const Design *design)
{
    TRY(RESERVE(screen->finding, screen->room, design->count));
    while (screen->count < design->count)
        screen->finding[screen->count++] = (Finding){0};
    return DALPCE_OK;
}

size_t screen_count(const Screen *screen, Judgement judgement)
{
    size_t count = 0;
    for (size_t i = 0; i < screen->count; i++)
        count += screen->finding[i].judgement == judgement;
    return count;
}

Status screen_view(const Screen *screen, const Design *design, Scratch *scratch, Design *view)
{
    *view = *design;
    view->ok = view->failed = 0;
    TRY(SCRATCH(scratch, view->told, design->ok + design->failed));
    for (size_t i = 0; i < design->ok + design->failed; i++) {
        const size_t point = design->told[i];
        if (screen_leaves_out(screen, point) || design->origin[point] == ORIGIN_EXCLUDED)
            continue;
        view->told[view->ok + view->failed] = point;
        ++*(design->state[point] == POINT_OK ? &view->ok : &view->failed);
    }
    return DALPCE_OK;
}

Status screen_report(const Screen *screen, const Design *design, Surrogate *surrogate)
{
    for (size_t i = 0; i < screen->count; i++) {
        const Judgement judgement = screen->finding[i].judgement;
        if (judgement == JUDGED_STRAY || judgement == JUDGED_SUSPECT)
            TRY(surrogate_leave_out(surrogate, design->x + i * design->dim,
                                    judgement == JUDGED_STRAY ? OMISSION_STRAY : OMISSION_SUSPECT));
        for (size_t k = 0; screen_leaves_out(screen, i) && k < design->outputs; k++) {
            Tree *tree = surrogate->tree[k];
            tree->node[tree_locate(tree, design->t + i * design->dim)].runs++;
        }
    }
    return DALPCE_OK;
}

static bool is_blank(const Finding *finding)
{
    return finding->judgement == JUDGED_BELIEVED && finding->tried == 0;
}

void screen_pack(const Screen *screen, Pack *pack)
{
    size_t count = 0;
    for (size_t i = 0; i < screen->count; i++)
        count += !is_blank(&screen->finding[i]);
    pack_size(pack, count);
    for (size_t i = 0; i < screen->count; i++) {
        const Finding *finding = &screen->finding[i];
        if (is_blank(finding))
            continue;
        pack_size(pack, i);
        pack_size(pack, finding->judgement);
        pack_size(pack, finding->output);
        pack_double(pack, finding->miss);
        pack_double(pack, finding->size);
        pack_size(pack, finding->stands);
        pack_size(pack, finding->tried);
    }
}

Status screen_unpack(Unpack *from, const Design *design, Screen *screen)
{
    TRY(screen_extend(screen, design));
    for (size_t count = unpack_size(from, design->ok); count > 0 && !from->failed; count--) {
        const size_t point = unpack_size(from, design->count - 1);
        Finding *finding = &screen->finding[point];
        finding->judgement = (Judgement)unpack_size(from, JUDGEMENT_COUNT - 1);
        finding->output = unpack_size(from, design->outputs - 1);
        finding->miss = unpack_double(from);
        finding->size = unpack_double(from);
        finding->stands = unpack_size(from, 1);
        finding->tried = unpack_size(from, design->ok);
        from->failed = from->failed || design->state[point] != POINT_OK;
    }
    return unpack_status(from);
}
