/* What both programs set up before all else. */
#pragma once

void ss_prepare_process(void);
