#include "table/texts.h"

#include "table/header.h"

#include <string.h>
#include <strings.h>

bool texts_find(char *const *texts, TableCell cell, size_t *place)
{
    char text[CELL_NAME_SIZE];
    size_t alike = 0;
    cell_copy_name(cell, text);
    for (size_t k = 0; texts[k]; k++) {
        if (strcasecmp(texts[k], text) != 0)
            continue;
        *place = k;
        alike++;
        if (strcmp(texts[k], text) == 0)
            return true;
    }
    return alike == 1;
}

bool cell_suits(TableColumns columns, size_t k, TableCell cell)
{
    size_t place;
    char *const *texts = columns_texts(columns, k);
    return texts ? texts_find(texts, cell, &place) : cell_is_number(cell);
}

bool cell_is_value(TableColumns columns, TableCell cell)
{
    bool is = cell_is_number(cell);
    for (size_t k = 0; !is && k < columns.inputs; k++)
        is = columns_texts(columns, k) && cell_suits(columns, k, cell);
    return is;
}
