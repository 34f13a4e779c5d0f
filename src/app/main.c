#include "app/application.h"
#include "experiment/process.h"

int main(int argc, char **argv)
{
    ss_prepare_process();
    g_autoptr(GtkApplication) application = ss_application_new();
    return g_application_run(G_APPLICATION(application), argc, argv);
}
