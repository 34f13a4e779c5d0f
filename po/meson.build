translations = i18n.gettext('stiffscope')[0]
