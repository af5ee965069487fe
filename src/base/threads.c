/* The functions are looked up at run time, so that dalpce links with any BLAS, and follows a system
 * that switches libblas.so.3 from one to another. */
#include "base/threads.h"

#include <dlfcn.h>
#include <stdint.h>
#include <string.h>

typedef struct ThreadControl {
    const char *get_name, *set_name;
    bool wide; /* the number is an int64_t, not an int */
    int (*get)(void);
    void (*set)(int);
    int64_t (*get_wide)(void);
    void (*set_wide)(int64_t);
    int64_t noted;
} ThreadControl;

/* OpenMP, which Cray's LibSci follows, is last, because setting OpenBLAS's number also sets it. */
static ThreadControl controls[] = {
    {.get_name = "flexiblas_get_num_threads", .set_name = "flexiblas_set_num_threads"},
    {.get_name = "openblas_get_num_threads", .set_name = "openblas_set_num_threads"},
    {.get_name = "MKL_Get_Max_Threads", .set_name = "MKL_Set_Num_Threads"},
    {.get_name = "bli_thread_get_num_threads",
     .set_name = "bli_thread_set_num_threads",
     .wide = true},
    {.get_name = "omp_get_max_threads", .set_name = "omp_set_num_threads"},
};

enum { CONTROLS = sizeof controls / sizeof *controls, OPENMP = CONTROLS - 1 };

static bool looked_up, limited;

/* ISO C has no cast from an object pointer to a function pointer. */
static void find_function(const char *name, void *pointer_to_function)
{
    void *address = dlsym(RTLD_DEFAULT, name);
    memcpy(pointer_to_function, &address, sizeof address);
}

static void look_up(ThreadControl *control)
{
    find_function(control->get_name,
                  control->wide ? (void *)&control->get_wide : (void *)&control->get);
    find_function(control->set_name,
                  control->wide ? (void *)&control->set_wide : (void *)&control->set);
}

static int64_t get_number(const ThreadControl *control)
{
    return control->get ? control->get() : control->get_wide ? control->get_wide() : 1;
}

static void set_number(const ThreadControl *control, int64_t number)
{
    if (get_number(control) == number)
        return;
    if (control->set)
        control->set((int)number);
    else if (control->set_wide)
        control->set_wide(number);
}

void threads_limit(void)
{
    if (limited)
        return;
    for (size_t i = 0; i < CONTROLS; i++) {
        if (!looked_up)
            look_up(&controls[i]);
        controls[i].noted = get_number(&controls[i]);
    }
    for (size_t i = 0; i < CONTROLS; i++)
        set_number(&controls[i], 1);
    looked_up = limited = true;
}

bool threads_restore(void)
{
    if (!limited)
        return false;
    for (size_t i = 0; i < CONTROLS; i++)
        set_number(&controls[i], controls[i].noted);
    limited = false;
    return true;
}

void threads_limit_this_thread(void)
{
    void (*set)(int);
    find_function(controls[OPENMP].set_name, (void *)&set);
    if (set)
        set(1);
}
