i18n.gettext('stiffscope')
