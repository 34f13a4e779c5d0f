i18n.gettext('stiffscope', preset: 'glib')
